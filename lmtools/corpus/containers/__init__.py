"""JSON, XML and tables, whatever they hold."""
