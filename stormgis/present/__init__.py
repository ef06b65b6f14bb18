"""What a reader sees: styles, profiles, charts, drawings and reports."""
