"""What a report holds: several results, and the reasons for their conclusions."""
