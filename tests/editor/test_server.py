"""Opens, edits and hovers against `impcheck lsp` with a real client, posing as several editors."""

import asyncio
import os
from collections.abc import AsyncIterator
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

pytestmark = pytest.mark.asyncio

PROGRAM = """\
x := 0;
while x < 10 do
  x := x + 1
done;
if x < 0 then
  y := 1
fi
"""
EVERYTHING = types.Range(types.Position(0, 0), types.Position(99, 0))


@pytest_lsp.fixture(
    config=ClientServerConfig(server_command=[os.environ["IMPCHECK"], "lsp"]),
    params=["neovim", "visual-studio-code"],
)
async def client(request: pytest.FixtureRequest, lsp_client: LanguageClient) -> AsyncIterator[None]:
    # Nothing is drawn here, so there are no hints to refresh.
    lsp_client.feature(types.WORKSPACE_INLAY_HINT_REFRESH)(lambda _: None)
    capabilities = client_capabilities(request.param)
    await lsp_client.initialize_session(types.InitializeParams(capabilities=capabilities))
    yield
    await lsp_client.shutdown_session()


async def findings(client: LanguageClient, uri: str) -> list[types.Diagnostic]:
    published = client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    await asyncio.wait_for(published, timeout=60)
    return list(client.diagnostics[uri])


async def open_program(client: LanguageClient, folder: Path) -> tuple[str, list[types.Diagnostic]]:
    uri = (folder / "naïve program.imp").as_uri()
    item = types.TextDocumentItem(uri=uri, language_id="imp", version=1, text=PROGRAM)
    client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    return uri, await findings(client, uri)


async def replace(client: LanguageClient, uri: str, text: str) -> list[types.Diagnostic]:
    document = types.VersionedTextDocumentIdentifier(version=2, uri=uri)
    change = types.TextDocumentContentChangeWholeDocument(text)
    client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
    return await findings(client, uri)


async def hover(client: LanguageClient, uri: str, line: int, character: int) -> str | None:
    params = types.HoverParams(types.TextDocumentIdentifier(uri), types.Position(line, character))
    answer = await client.text_document_hover_async(params)
    if answer is None:
        return None
    assert isinstance(answer.contents, types.MarkupContent)
    return answer.contents.value


async def test_findings_and_ranges_follow_edits(client: LanguageClient, tmp_path: Path) -> None:
    uri, [dead] = await open_program(client, tmp_path)
    assert (dead.code, dead.range.start.line) == ("dead-code", 5)
    assert types.DiagnosticTag.Unnecessary in (dead.tags or [])
    assert await hover(client, uri, 1, 6) == "`x` is in `[0, 10]` at the test of the loop"

    [mistake] = await replace(client, uri, "x := 0;\nwhile x <")
    assert mistake.code == "syntax"
    assert await hover(client, uri, 1, 6) is None

    assert await replace(client, uri, "x := 0;\nwhile x < 7 do x := x + 1 done") == []
    assert await hover(client, uri, 1, 6) == "`x` is in `[0, 7]` at the test of the loop"


async def test_hints_and_quick_fixes(client: LanguageClient, tmp_path: Path) -> None:
    uri, [dead] = await open_program(client, tmp_path)
    document = types.TextDocumentIdentifier(uri)
    hints = await client.text_document_inlay_hint_async(types.InlayHintParams(document, EVERYTHING))
    assert [hint.label for hint in hints or []] == ["invariant: 0 <= x && x <= 10"]

    params = types.CodeActionParams(document, dead.range, types.CodeActionContext([dead]))
    actions = await client.text_document_code_action_async(params)
    assert [action.title for action in actions or []] == [
        "Remove the dead code",
        "Allow dead-code here",
        "Allow dead-code in this file",
    ]


async def test_a_new_configuration_takes_effect(client: LanguageClient, tmp_path: Path) -> None:
    uri, [dead] = await open_program(client, tmp_path)
    assert dead.severity == types.DiagnosticSeverity.Warning
    draft = tmp_path / "draft"
    draft.write_text('[rules]\ndead-code = "error"\n')
    draft.rename(tmp_path / "analyzer.toml")
    [dead] = await findings(client, uri)
    assert dead.severity == types.DiagnosticSeverity.Error
