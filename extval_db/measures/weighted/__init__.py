"""Properties and costs of networks with weights, directions or sides."""
