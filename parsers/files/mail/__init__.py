"""Reads each format that a mail comes in into one `Mail`.

message  the `Mail`, with its bodies and attachments
mime     .eml files and mboxes
smime    the content of a signed envelope
msg      Outlook's .msg files
tnef     Outlook's winmail.dat
mapi     the properties that those two share
rtf      Outlook's compressed RTF body
"""
