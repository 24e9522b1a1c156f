"""The release number, and the words that go wherever results go."""

VERSION = "1.2.0"
NOT_A_DEVICE = "Isoline is not a certified medical device."
