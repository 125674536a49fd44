"""The weight models. Each is one file here and one line in ``gt_wsbm.models.registry``."""
