"""One file for each command: the public function of its name, which checks the options and runs it."""
