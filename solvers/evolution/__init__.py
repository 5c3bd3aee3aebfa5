"""The operators and shared parts of the methods of Zhang 2014, Hossain and Fatemeh 2018."""
