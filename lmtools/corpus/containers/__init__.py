"""Parsers of JSON, XML and tables, which the formats share."""
