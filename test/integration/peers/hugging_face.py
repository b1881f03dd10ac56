"""Writes small random checkpoints, and what transformers, sacrebleu and penman make of given inputs.

usage: hugging_face.py FOLDER < REQUEST
"""

import json
import sys
from pathlib import Path

import penman
import sacrebleu
import torch
import transformers
from tokenizers import Tokenizer, decoders, models, pre_tokenizers, trainers

folder, request = Path(sys.argv[1]), json.load(sys.stdin)

tokeniser = Tokenizer(models.BPE())
tokeniser.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
tokeniser.decoder = decoders.ByteLevel()
alphabet = pre_tokenizers.ByteLevel.alphabet()
trainer = trainers.BpeTrainer(
    vocab_size=300, special_tokens=["<end>"], initial_alphabet=alphabet, show_progress=False
)
tokeniser.train_from_iterator(request["prompts"] * 3, trainer)

SIZES = {
    "vocab_size": 300,
    "hidden_size": 48,
    "intermediate_size": 80,
    "num_hidden_layers": 3,
    "num_attention_heads": 6,
    "num_key_value_heads": 2,
    "eos_token_id": 0,
}
LONG_WAVES = {
    "rope_type": "llama3",
    "rope_theta": 500.0,
    "factor": 8.0,
    "low_freq_factor": 1.0,
    "high_freq_factor": 4.0,
    "original_max_position_embeddings": 64,
}
MODELS = {
    "llama": (transformers.LlamaConfig(**SIZES, tie_word_embeddings=True), torch.float32),
    "llama3": (
        transformers.LlamaConfig(**SIZES, head_dim=16, rope_parameters=LONG_WAVES),
        torch.float16,
    ),
    "qwen2": (transformers.Qwen2Config(**SIZES), torch.bfloat16),
}


@torch.no_grad()
def answers(name, config, dtype):
    model = transformers.AutoModelForCausalLM.from_config(config)
    for parameter in model.parameters():
        parameter.add_(0.15 * torch.randn_like(parameter))
    model.to(dtype).save_pretrained(folder / name, max_shard_size="100KB")
    tokeniser.save(str(folder / name / "tokenizer.json"))

    model = transformers.AutoModelForCausalLM.from_pretrained(folder / name, dtype=torch.float32)
    for prompt in request["prompts"]:
        tokens = torch.tensor([tokeniser.encode(prompt).ids])
        written = model.generate(tokens, max_new_tokens=8, do_sample=False, pad_token_id=0)
        yield {
            "tokens": tokens[0].tolist(),
            "logits": model(tokens).logits.flatten().tolist(),
            "written": [token for token in written[0, tokens.shape[1] :].tolist() if token != 0],
        }


def scores(pairs):
    written, references = map(list, zip(*pairs))
    metrics = sacrebleu.corpus_bleu, sacrebleu.corpus_chrf
    return [metric(written, [references]).score for metric in metrics]


def sizes(path):
    return [[len(graph.instances()), len(graph.triples)] for graph in penman.load(path)]


torch.manual_seed(0)
found = {
    "models": {name: list(answers(name, *model)) for name, model in MODELS.items()},
    "scores": [scores(pairs) for pairs in request["corpora"]],
    "graphs": sizes(request["penman"]) if "penman" in request else None,
}
(folder / "answers.json").write_text(json.dumps(found))
