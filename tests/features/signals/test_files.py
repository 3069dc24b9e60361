from functools import partial

import pytest
from django.core.management import CommandError

from fleet.features.imports.models import ImportRun
from fleet.features.signals.models import SampleBlock, Series
from fleet.features.signals.selectors.series import series_states
from fleet.platform.models.vehicles import Vehicle
from tests.factories import add, edit
from tests.features.imports.helpers import counts, export_text, exported, import_text, last_run, notes, undo
from tests.features.imports.test_wizard import run_in_background, submit, upload
from tests.features.signals.sampling import add_samples, stored

WIDE = """
    Unit;Date;HEAT (°C);Amount;Spare
    A;25.01.2025 10:00;80,5;-0,001;1
    a;25.01.2025 09:00;81;;1
    A;25.01.2025 11:00;;;1
    """


@pytest.fixture
def load(tmp_path, truck, heat):
    return partial(import_text, tmp_path, "samples")


def test_a_wide_file_imports_once_and_its_export_imports_unchanged(load, truck, heat):
    amount = add("signals", name="Amount", role="duty")
    assert load(WIDE) == {"added": 2, "filtered": 1}
    assert (stored(truck, heat), stored(truck, amount)) == ([81, 80.5], [-0.001])
    assert '"Spare"' in notes().replace("“", '"').replace("”", '"')
    edit(heat, name="Coolant")
    assert load(WIDE) == {"repeated": 2, "filtered": 1}
    add_samples(truck, amount, [1.7e9 + 0.000125, 1.7e9 + 0.25, 1.7e9 + 1], [1 / 3, 1e-7, 1.125])
    text = export_text("samples")
    assert load(text) == {"repeated": 6}
    SampleBlock.objects.all().delete()
    Series.objects.all().delete()
    assert load(text) == {"added": 6}
    assert export_text("samples") == text


def test_bad_rows_are_named_and_stop_the_file(load, truck, heat):
    rows = ["heat,1", "heat,2", "cold,1", ",1", "heat,1e13", "heat,inf"]
    text = "vehicle,time,signal,value\n" + "".join(f"A,2025-01-01 10:00,{row}\n" for row in rows)
    with pytest.raises(CommandError):
        load(text)
    assert not Series.objects.exists()
    assert load(text, "--skip-bad-rows") == {"added": 1, "rejected": 5}
    reasons = [why for _row, why in last_run().report["faults"]]
    for reason, words in zip(
        reasons, ["Another value", "no signal", "required", "finite", "inf"], strict=True
    ):
        assert words in reason
    with pytest.raises(CommandError, match=r"signals first.*cold"):
        load("vehicle,time,cold\nA,2025-01-01,1\n")


def test_undo_takes_only_the_imports_own_samples(load, truck, heat):
    add_samples(truck, heat, [1.7e9], [5])
    load("vehicle,time,heat\nA,2020-01-01,1\nA,2025-01-01,2\nB,2025-01-01,3\n", "--create-vehicles")
    add_samples(truck, heat, [1.71e9], [6])
    before = series_states()[0]
    undo(last_run())
    (state,) = series_states()
    assert stored(truck, heat) == [5, 6]
    assert state[2:6] == (2, 1.7e9, 1.71e9, 6)
    assert state.changed_from_s(before.revision, before.last_s) == before.first_s
    assert Vehicle.objects.count() == 1


def test_the_wizard_reads_a_wide_file_within_the_managers_depots(person, truck, heat):
    add("transfers", vehicle="A", date="2025-02-01", depot="South")
    client = person("manager", "North")
    page = upload(client, "samples", "vehicle,time,heat\nA,2025-01-20 10:00,80.5\nA,2025-02-20 10:00,81\n")
    assert "read by their headers" in page.text
    page = submit(client, page)
    assert "80.5" in page.text
    assert "another depot" in page.text
    submit(client, page, skip_bad_rows="on")
    run_in_background()
    assert (last_run().state, counts()) == (ImportRun.State.DONE, {"added": 1, "rejected": 1})
    assert exported("samples", "signal", "value") == [("heat", "80.5")]


def test_a_sample_from_the_future_is_not_the_latest(load, truck, heat, person):
    load("vehicle,time,heat\nA,2099-01-01 10:00,66.25")
    client, paths = person(), (f"/vehicles/{truck.pk}/signals/", f"/signals/{heat.pk}/", "/signals/")
    assert "66.25 °C" not in client.get(paths[1]).text
    load("vehicle,time,heat\nA,2025-01-01 10:00,80\nA,2025-01-02 10:00,81.5")
    pages = [client.get(path).text for path in paths]
    assert ["81.5 °C" in page for page in pages[:2]] == [True, True]
    assert ["2099" in page for page in pages[1:]] == [False, False]


def test_undo_names_a_later_file_that_repeated_what_goes(load, truck, heat, person):
    load(first := "vehicle,time,heat\nA,2025-01-01 10:00,80\n")
    run = last_run()
    load(first + "A,2025-01-02 10:00,81")
    warning = f"Import these files again afterwards: samples.csv ({last_run().pk})"
    assert warning in person().get(f"/imports/{run.pk}/undo/").text
    undo(run)
    assert load(first + "A,2025-01-02 10:00,81") == {"added": 1, "repeated": 1}
