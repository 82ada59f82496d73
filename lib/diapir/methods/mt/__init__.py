"""Estimating two conductive bodies from magnetotelluric soundings."""
