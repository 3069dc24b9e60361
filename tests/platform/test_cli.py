import os
import subprocess


def test_a_command_whose_reader_has_left_ends_without_a_traceback(new_installation):
    site, (reader, writer) = new_installation(), os.pipe()
    os.close(reader)
    with open(writer) as output:
        command = [*site.program, "create_token", "a", "--role", "viewer"]
        result = subprocess.run(command, env=site.env, stdout=output, stderr=subprocess.PIPE, text=True)
    assert (result.returncode, result.stderr) == (1, "")
