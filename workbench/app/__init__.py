"""The workbench in a browser. Its pages parse a form, call `api` and show the answer.

The folder in which it starts is its only state: see `folder`. `server` puts the pages together behind `guards`.
"""
