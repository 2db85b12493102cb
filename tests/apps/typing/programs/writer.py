"""Opens a document in a running LibreOffice, and prints its text at each change."""

import json
import sys
import threading
import time

import uno
import unohelper
from com.sun.star.uno import Exception as UnoException
from com.sun.star.util import XModifyListener


class Listener(unohelper.Base, XModifyListener):
    def modified(self, _):
        changed.set()

    def disposing(self, _):
        pass


def service(context, name):
    return context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", context)


resolver, document = service(uno.getComponentContext(), "bridge.UnoUrlResolver"), None
while document is None:
    try:
        office = resolver.resolve(f"uno:pipe,name={sys.argv[1]};urp;StarOffice.ComponentContext")
        desktop = service(office, "frame.Desktop")
        document = desktop.loadComponentFromURL("private:factory/swriter", "_default", 0, ())
    except UnoException:  # with a new profile it restarts once, and drops whoever has connected
        time.sleep(0.2)
changed, told = threading.Event(), None
document.addModifyListener(Listener())
while True:
    changed.clear()
    document.setModified(False)  # or it tells of the first change only
    if (text := document.Text.String) != told:
        print(json.dumps([time.time(), told := text]), flush=True)
    changed.wait(0.5)
