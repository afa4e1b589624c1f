"""The numbers behind Why adapted?"""
