"""Read what stands beside the matrix: values, stocks, limits and costs."""
