"""How things are shown: wording, colours, data frames and notebook display."""
