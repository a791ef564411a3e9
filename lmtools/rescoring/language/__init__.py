"""Reranking any recogniser's lists with a language model."""
