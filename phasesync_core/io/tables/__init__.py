"""Tables from text, workbooks, NumPy and MATLAB files, and archives of them."""
