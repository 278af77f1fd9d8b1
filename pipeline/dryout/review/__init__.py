"""`dryout review`: a local page on which a person checks runs, decides, signs off and watches a test.

In: HTTP requests from that page. Out: JSON for it, and on saving a `<run>.toml` and an up-to-date output folder.

    server, guards      the routes, and who may use them
    messages, desk      what the page can ask for; the doing of it
    watching, worklist  the lab as it stands; its runs, with those that need a person first
    finished, run_file  a finished run with a draft of decisions; that draft as an edit of its file
    live, margins       a run that is being logged; how far it is from CHF
    page_data           results and traces as the page draws them
    page/               the page itself: plain JavaScript modules, with Plotly's script from its Python package
"""
