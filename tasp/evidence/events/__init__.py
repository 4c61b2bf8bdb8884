"""The test of a time to an event, which allows for censoring."""
