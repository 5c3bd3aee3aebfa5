"""The bar under a matrix shows a warning about its file whole, however long the file's path is."""


def test_a_warning_is_not_cut_off(user, prose, tmp_path):
    file = tmp_path / f"{'a long name ' * 12}.csv"
    file.write_text("shooter,T1,T2\nAlpha,0.9,0.6\nBravo,0.5,0.7\nvalue,10,5\nForbidden,1,0\n", "utf-8")
    user.drop(file)
    user.until(lambda: user.session.matrix is not None)
    assert (
        "Warning: the row 'Forbidden' holds only 0 and 1, but is read as kill probabilities: give --skip "
        "'Forbidden' if it is no shooter or target, or --keep 'Forbidden' if it is one."
    ) in prose(user)
