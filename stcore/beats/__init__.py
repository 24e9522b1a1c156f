"""From a recording to screened beats."""
