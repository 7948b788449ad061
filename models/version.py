"""The release number. The archive stores it with each result, as the parser version."""

VERSION = "0.4.0"
