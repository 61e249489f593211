"""Files at URLs, through fsspec, which is the extra `remote`.

    `file.UrlFile` -> `store.RemoteStore` -> `http.HttpOrigin` or `origin.FileSystemOrigin`

An *origin* makes single requests, and makes sure that all replies are of one version of the file.
The store merges reads into requests, makes them side by side, and tries again after passing faults.
"""
