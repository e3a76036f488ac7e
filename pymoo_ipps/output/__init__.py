"""Which files a command may write and remove, and which schedules were handed out."""
