"""When each vehicle was observed: the page that shows it, and the step that confirms it."""
