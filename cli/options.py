"""The flags that the commands which are no questions share, beside those of a class of `Parameters`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from normscope.cli.flags import norm_names
from normscope.core.common.arguments import shortened, whole_number
from normscope.core.common.errors import InputError
from normscope.core.common.parameters import PARAMETERS, flag_of
from normscope.core.common.system import in_home


def option(name: str, default: str = "", **settings: Any) -> Any:
    parameter = PARAMETERS[name]
    help = f"{parameter.help}  [default: {default}]" if default else parameter.help
    return Option(flag_of(name), metavar=parameter.metavar or None, help=help, **settings)


def number_option(flag: str, help: str) -> Any:
    """An option for a whole number from 0 up, which may be written like 1e9 or 1,000."""

    def parse(text: str) -> int:
        with suppress(InputError):
            if (number := whole_number(text, flag)) >= 0:
                return number
        raise BadParameter(f"{shortened(str(text))} is not a whole number such as 1000 or 1e6.")

    return Option(flag, metavar="N", help=help, parser=parse)


NormText = Annotated[list[str], Argument(metavar="NORM", help=PARAMETERS["norm"].help, autocompletion=norm_names)]
Db = Annotated[Path, option("db", callback=in_home)]
WhichRun = Annotated[str | None, option("run", "the latest")]
Reputations = Annotated[int | None, option("reputations", "3")]
Config = Annotated[Path | None, option("config")]
Json = Annotated[bool, option("json")]
Model = Annotated[
    str | None, Option("--model", metavar=PARAMETERS["model"].metavar, help="Your own model, if the run is of one.")
]
