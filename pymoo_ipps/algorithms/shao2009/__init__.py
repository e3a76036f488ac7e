"""The method of Shao, Li, Gao and Zhang (2009), with its encoding and its operators."""
