"""What the operating system says about a file.

stamps          whether it has changed since it was read
network_shares  whether it lies on a network share
inbox           which files of a watched folder are ready
"""
