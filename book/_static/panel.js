// Replays the frames that capkg.widgets saved for each setting of a panel's controls.
capkg.each(".capkg-panel", async (root, named, status) => {
  const { values, frames } = JSON.parse(root.querySelector("script").textContent);
  const inputs = [...root.querySelectorAll("input, select")];
  const image = root.querySelector("img");

  function show() {
    let index = 0;
    inputs.forEach((input, i) => {
      const text = values[i][input.value];
      index = index * values[i].length + Number(input.value);
      if (input.type !== "range") return;
      input.nextElementSibling.value = text;
      input.setAttribute("aria-valuetext", text);
    });
    const { src, text } = frames[index];
    if (src) image.src = src;
    image.classList.toggle("capkg-stale", !src);
    status.textContent = src ? text : `No result. ${text}`;
  }
  root.addEventListener("input", show);
  show();

  if (!named("play")) return;
  const slider = named("play").parentElement.previousElementSibling.querySelector("input");
  function go(position) {
    slider.value = position;
    show();
    return slider.value !== slider.max;
  }
  const step = () => go(Number(slider.value) + 1);
  named("play").addEventListener("click", () => slider.value === slider.max && go(0));
  const pause = capkg.player(named("play"), step, 400);
  named("step").addEventListener("click", () => (pause(), step()));
  named("reset").addEventListener("click", () => (pause(), go(0)));
});
