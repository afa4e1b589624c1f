"""Parts of Why adapted?"""
