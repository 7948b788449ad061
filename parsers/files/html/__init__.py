"""A saved web page to the text that a person sees.

page            the way in: tells and decodes a web page, and gives its text
tree            the markup as a tree, within limits
cascade         which CSS declarations hold for an element
appearance      how an element's text looks: hidden, struck out or raised
site_furniture  menus, banners and footers
text            walks the tree and writes down what is seen
"""
