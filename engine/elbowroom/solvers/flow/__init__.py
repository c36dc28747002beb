"""Where all jobs have one size, a plan is a flow."""
