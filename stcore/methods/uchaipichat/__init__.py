"""Uchaipichat, Thanawattano and Buakhamsri (2016)."""
