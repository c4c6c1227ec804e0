"""Mistakes that types do not show: widths that cannot match, and measurements that run twice."""
