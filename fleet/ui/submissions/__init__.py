"""What makes every form safe to send twice, after Back, and long after it was opened.

No view or template asks for it. `{% csrf_token %}` gives each form an id (`tags`), a middleware carries an
id out once (`middleware`), and every field reads numbers as typed and keeps other people's edits (`fields`).
"""
