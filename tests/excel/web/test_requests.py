import pytest

# Each route that takes JSON, with a place for one value.
BODIES = {
    "sheets": '{"heads":{"a":[%s]},"new":[%s]}',
    "data-sheet": '{"rows":[[%s]]}',
    "first-look": '{"data":%s}',
    "look": '{"data":%s,"form":{}}',
    "setup-sheet": '{"data":"a","form":{"options":{"y":%s}}}',
    "analysis": '{"data":%s,"form":{}}',
    "stored-setup": '{"data":%s}',
    "carry-over": '{"data":%s,"form":{},"keep_roles":true}',
    "redraw": '{"report":%s,"form":{},"width":300}',
    "handover": '{"analysis":%s,"suffix":".docx"}',
    "workbook": '{"report":%s}',
    "formula": '{"name":"APS_SWEEP","arguments":[[[%s]],1]}',
}


@pytest.mark.parametrize("route", BODIES)
@pytest.mark.slow
def test_what_json_cannot_hold_is_refused(client, route):
    def status(value, kind="application/json"):
        body = BODIES[route].encode().replace(b"%s", value)
        return client.post(
            f"/api/{route}", content=body, headers={"Content-Type": kind}
        ).status_code

    assert status(rb'"\ud83d\ude00"') == 200
    for value in (b"NaN", b"Infinity", b"-Infinity", b"1e999", rb'"\ud800"', rb'{"\udc00":1}'):
        assert status(value) == 400, value
    assert status(b'"\xff"') == status(b"[" * 100_000) == 400
    assert status(b'"\xff"', "text/plain") == 422
