"""What exists only for programs written against an earlier release. Nothing else imports it."""
