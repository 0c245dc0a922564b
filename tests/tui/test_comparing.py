from extval_db.tui.drawing.canvas import Canvas

from tests.tui.driver import browsing, pilot_test


@pilot_test
async def test_versions_show_what_got_worse_and_whose_answers_disagree(filled, tmp_path):
    sizes = dict(filled.sql("SELECT name, m FROM networks").tuples)
    solver = tmp_path / "solver.sh"
    template = """case $(wc -l) in {}) steps={};; {}) size={};; esac
        echo "{{\\"steps\\": ${{steps:-10}}, \\"size\\": ${{size:-4}}}}"
    """
    for steps, size in [(10, 4), (250, 55)]:
        solver.write_text(template.format(sizes["g2"], steps, sizes["g1"], size))
        if "solver" not in filled.measures():
            filled.add_command("solver", ["sh", str(solver)], answer="size")
        filled.run("solver", jobs=1)
    async with browsing(filled, (140, 30), metric="n") as user:
        await user.press(":")
        await user.enter("compare solver_steps n")
        await user.sees("solver_steps@2", "V Versions")
        await user.press("V")
        await user.sees("1 with answers that disagree and 1 that got worse", "g2 10 250 25.000")
        assert user.names == ["g1", "g2", "g0"]
        assert "size is 4 by solver@1, but 55 by solver" in user.table.value("to note")


def test_a_canvas_has_its_origin_at_the_bottom_left():
    canvas = Canvas(2, 1)
    canvas.curve([0, 1], [0, 1])
    assert canvas.lines()[0].plain == "⡠⠊"
