"""The method of Guo, Li, Mileham and Owen (2009), and its two rivals."""
