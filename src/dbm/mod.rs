//! Bounds, zones and their operations. Imports no other room.
