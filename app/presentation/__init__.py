"""Wording, scales and envelopes, shared by the panes, the report and the commands. No Qt."""
