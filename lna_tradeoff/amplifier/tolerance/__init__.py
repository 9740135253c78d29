"""What varies from one built amplifier to the next, and the yield that follows."""
