"""The sheet Country, and workbooks for the countries that have figures. Imports `demography`."""
