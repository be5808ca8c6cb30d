"""The update of one wall: from its plan and its readings to its forecast. Start at `update.update_wall`."""
