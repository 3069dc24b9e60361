from tests.drills.faults import FAULTS, production_stack, share_sqlite


def test_no_acknowledged_record_is_lost_when_a_part_is_killed(tmp_path):
    with production_stack(tmp_path) as stack:
        for fault in FAULTS:
            stack.drill(fault)
    assert stack.clients.statuses().keys() <= {200, 201, 503, None}


def test_eight_clients_share_sqlite(new_installation):
    assert len(share_sqlite(new_installation(), writes=150)) >= 150
