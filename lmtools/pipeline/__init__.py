"""A corpus through the stages, shard by shard, with the cache and checkpoints."""
