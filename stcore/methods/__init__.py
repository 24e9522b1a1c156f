"""The methods: each is one choice of function for each stage."""
