// What the panels, the playground and the game share.
const capkg = {
  // Calls `start` for each block of this kind, with a way to find its named controls.
  each(selector, start) {
    document.addEventListener("DOMContentLoaded", () => {
      for (const root of document.querySelectorAll(selector)) {
        const status = root.querySelector("[role=status]");
        const named = (name) => root.querySelector(`[name=${name}]`);
        start(root, named, status).then(
          () => root.classList.add("capkg-ready"),
          (error) => (status.textContent = `This browser cannot run this: ${error.message}`),
        );
      }
    });
  },

  // Shows a slider's value beside it, now and whenever it moves.
  echo(slider) {
    const show = () => (slider.nextElementSibling.value = slider.value);
    slider.addEventListener("input", show);
    show();
  },

  // Makes a Play button call `step` until it returns false. Returns a way to pause.
  player(button, step, milliseconds) {
    let timer = null;
    function pause() {
      clearInterval(timer);
      timer = null;
      button.textContent = "Play";
    }
    button.addEventListener("click", () => {
      if (timer) return pause();
      timer = setInterval(() => step() || pause(), milliseconds);
      button.textContent = "Pause";
    });
    return pause;
  },

  // Draws a square pattern, a pixel a cell. Solid is black.
  paint(canvas, pattern) {
    const side = Math.sqrt(pattern.length);
    const image = new ImageData(side, side);
    const pixels = new Uint32Array(image.data.buffer);
    pattern.forEach((cell, i) => (pixels[i] = cell ? 0xff000000 : 0xffffffff));
    canvas.width = canvas.height = side;
    canvas.getContext("2d").putImageData(image, 0, 0);
  },
};
