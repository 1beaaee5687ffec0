"""The one reader of users' tables: source, then header, then cells."""
