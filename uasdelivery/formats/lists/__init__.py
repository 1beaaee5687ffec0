"""Users' lists of orders and sites. One reader takes the source, the header and the cells."""
