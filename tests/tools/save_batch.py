"""Fills in one row of QGIS's batch dialog and presses its Save button.

Usage: save_batch.py PLUGINS_FOLDER ALGORITHM VALUES_AS_JSON FILE
It is a program of its own because dialogs need an application with a GUI.
"""

import json
import os
import sys
from pathlib import Path
from unittest import mock

import qgis.utils
from qgis.core import QgsApplication
from qgis.gui import QgsMapCanvas

plugins, name, values, file = sys.argv[1:]
application = QgsApplication([], True)
application.initQgis()
sys.path += [plugins, str(Path(QgsApplication.pkgDataPath()) / "python/plugins")]
canvas = QgsMapCanvas()
qgis.utils.iface = mock.Mock(mapCanvas=lambda: canvas, activeLayer=lambda: None, browserModel=lambda: None)


def save():
    from nearstat import classFactory
    from processing.core.Processing import Processing
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initGui()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(name)
    dialog = BatchAlgorithmDialog(algorithm)
    panel = dialog.mainWidget()
    for parameter, value in json.loads(values).items():
        panel.wrappers[0][panel.parameter_to_column[parameter]].setParameterValue(value, panel.processing_context)
    for output in algorithm.destinationParameterDefinitions():
        cell = panel.tblParameters.cellWidget(1, panel.parameter_to_column[output.name()])
        cell.setValue(f"{output.name()}.{output.defaultFileExtension()}")
    with mock.patch("processing.gui.BatchPanel.QFileDialog.getSaveFileName", return_value=(file, "")):
        panel.btnSave.click()
    print(*(message.text() for message in dialog.messageBar().items()), flush=True)
    # QGIS can crash while its widgets are torn down.
    os._exit(0 if list(Path().glob(f"{file}*")) else 1)


save()
