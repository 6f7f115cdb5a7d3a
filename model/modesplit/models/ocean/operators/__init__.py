"""Volume fluxes and updates of fields, which every term and every sweep may call."""
