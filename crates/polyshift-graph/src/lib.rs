//! Weighted graphs: builders, generators and nearest neighbours.
