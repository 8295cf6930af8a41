// Listings are cut from the bodies of functions, and mdBook keeps their indentation.
for (const code of document.querySelectorAll("pre > code.language-rust")) {
    const lines = code.textContent.split("\n").filter((line) => line.trim());
    const indent = Math.min(...lines.map((line) => line.search(/[^ ]/)));
    if (lines.length > 0 && indent > 0) {
        code.innerHTML = code.innerHTML.replace(new RegExp(`^ {${indent}}`, "gm"), "");
    }
}
