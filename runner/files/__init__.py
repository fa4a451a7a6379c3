"""The files that people bring and take: parameters, lists of rules, lists of norms."""
